#version 450
#extension GL_EXT_nonuniform_qualifier : require
// Goes with mesh.vert, which has binding 0.

layout(binding = 1) uniform mediump sampler2D materials[];
layout(location = 0) out mediump vec4 color;

void main() {
    color = texture(materials[gl_PrimitiveID], gl_FragCoord.xy / 64.0);
}
