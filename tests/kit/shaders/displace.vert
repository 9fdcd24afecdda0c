#version 450

layout(binding = 0) uniform mediump sampler2D heights;

void main() {
    gl_Position = vec4(gl_VertexIndex & 1, gl_VertexIndex >> 1, textureLod(heights, vec2(0.5), 0.0).x, 1.0);
}
