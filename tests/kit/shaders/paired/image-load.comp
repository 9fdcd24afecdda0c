#version 460

layout(local_size_x = 8, local_size_y = 8) in;
layout(binding = 2) buffer Data { uint total; uint values[]; } data;
layout(binding = 3, rgba8) uniform image2D picture;

void main() {
    vec4 texel = imageLoad(picture, ivec2(gl_GlobalInvocationID));
    data.values[gl_LocalInvocationIndex] = packUnorm4x8(texel);
    if (HIT == 0) imageStore(picture, ivec2(gl_GlobalInvocationID), texel.bgra);
}
