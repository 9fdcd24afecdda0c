#version 450
// Goes with mesh.vert, which has binding 0.

layout(binding = 1) uniform mediump sampler2D material;
layout(location = 0) out mediump vec4 color;

void main() {
    color = texture(material, gl_FragCoord.xy / 64.0);
}
