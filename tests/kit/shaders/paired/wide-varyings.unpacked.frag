#version 460

layout(location = 0) in vec2 a;
layout(location = 1) in vec2 b;
layout(location = 2) in vec2 c;
layout(location = 3) in vec2 d;
layout(location = 0) out vec4 color;

void main() {
    color = vec4(a * b, HIT == 1 ? c * d : c);
}
