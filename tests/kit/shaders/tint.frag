#version 450

layout(binding = 0) uniform Tint { mediump vec4 tint; };
layout(location = 0) out mediump vec4 color;

void main() {
    color = tint;
}
