#version 460

layout(location = 0) in vec4 first;
layout(location = 1) in vec4 second;
layout(location = 2) in vec2 pairs[2];
layout(location = 0) out vec4 color;

void main() {
#if HIT
    color = vec4(first.xy, second.zw);
#else
    color = first * second;
#endif
}
