#version 460

layout(binding = 1) uniform sampler2D albedo;

void main() {
    gl_Position = vec4(gl_VertexIndex);
    gl_PointSize = HIT == 1 ? textureLod(albedo, vec2(gl_VertexIndex), 0).r : 1;
}
