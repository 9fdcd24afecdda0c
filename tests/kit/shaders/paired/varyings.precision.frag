#version 460

#if HIT
precision mediump float;
#endif
layout(location = 0) in vec4 first;
layout(location = 1) in vec4 second;
layout(location = 2) in vec2 pairs[2];
layout(location = 0) out vec4 color;

void main() {
    color = first * second;
}
