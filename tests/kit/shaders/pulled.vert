#version 450

layout(binding = 0) readonly buffer Vertices { vec4 positions[]; };

void main() {
    gl_Position = positions[gl_VertexIndex];
}
