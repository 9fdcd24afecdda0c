#version 460

layout(local_size_x = 8, local_size_y = 8) in;
#if !HIT
readonly
#endif
layout(binding = 2) buffer Data { uint total; uint values[]; } data;
layout(binding = 3, rgba8) uniform image2D picture;

void main() {
    imageStore(picture, ivec2(gl_GlobalInvocationID), vec4(data.values[gl_LocalInvocationIndex]));
}
