#version 450

layout(local_size_x = 8, local_size_y = 8) in;
layout(binding = 0) uniform mediump sampler2D source;
layout(binding = 1, rgba8) uniform writeonly mediump image2D target;

void main() {
    imageStore(target, ivec2(gl_GlobalInvocationID.xy), texelFetch(source, ivec2(gl_GlobalInvocationID.xy), 0));
}
