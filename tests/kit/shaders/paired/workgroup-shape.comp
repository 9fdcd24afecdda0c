#version 460

layout(local_size_x = 64) in;
layout(binding = 3, rgba8) uniform image2D picture;

void main() {
    uvec2 tiled = 8 * gl_WorkGroupID.xy + uvec2(gl_LocalInvocationID.x % 8, gl_LocalInvocationID.x / 8);
    imageStore(picture, ivec2(HIT == 1 ? gl_GlobalInvocationID.xy : tiled), vec4(1));
}
