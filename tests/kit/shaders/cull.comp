#version 450
// Sets the instance count of an indirect draw from a depth.

layout(binding = 0) uniform sampler2D depth;
layout(binding = 1) writeonly buffer Arguments { uint vertex_count, instance_count; };

void main() {
    instance_count = uint(texelFetch(depth, ivec2(0), 0).r < 1.0);
}
