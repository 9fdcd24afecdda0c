#version 460

#define FOUR(n, name) layout(binding = n) uniform sampler2D name##0; \
    layout(binding = n + 1) uniform sampler2D name##1; \
    layout(binding = n + 2) uniform sampler2D name##2; \
    layout(binding = n + 3) uniform sampler2D name##3;
#define SUM(name) texture(name##0, at) + texture(name##1, at) + texture(name##2, at) + texture(name##3, at)

FOUR(4, a) FOUR(8, b) FOUR(12, c) FOUR(16, d)
layout(binding = 1) uniform sampler2D albedo;
layout(location = 0) out vec4 color;

void main() {
    vec2 at = gl_FragCoord.xy;
    color = SUM(a) + SUM(b) + SUM(c) + SUM(d);
    if (HIT == 1) color *= texture(albedo, at);
}
