#version 450

layout(binding = 0) uniform Object { vec4 offset; };
layout(location = 0) in vec3 position;

void main() {
    gl_Position = vec4(position + offset.xyz, 1.0);
}
