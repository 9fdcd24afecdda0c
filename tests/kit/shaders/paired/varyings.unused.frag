#version 460

layout(constant_id = 0) const bool IS_PLAIN = HIT == 1;
layout(location = 0) in vec4 first;
layout(location = 1) in vec4 second;
layout(location = 2) in vec2 pairs[2];
layout(location = 0) out vec4 color;

void main() {
    vec4 detail = sqrt(second);
    color = first + vec4(pairs[0], pairs[1]);
    if (!IS_PLAIN) color *= detail;
}
