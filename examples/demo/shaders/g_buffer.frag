#version 450

precision mediump float;

layout(location = 0) in vec2 ground;
layout(location = 0) out vec4 albedo;
layout(location = 1) out vec4 normal;

void main() {
    vec2 slope = abs(ground.x) > abs(ground.y) ? vec2(sign(ground.x), 0.0) : vec2(0.0, sign(ground.y));
    albedo = vec4(0.9, 0.7, 0.4, 1.0);
    normal = vec4(normalize(vec3(slope, 1.0)) * 0.5 + 0.5, 0.0);
}
