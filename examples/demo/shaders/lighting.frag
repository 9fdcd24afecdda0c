#version 450

precision mediump float;

layout(input_attachment_index = 0, binding = 0) uniform mediump subpassInput albedo;
layout(input_attachment_index = 1, binding = 1) uniform mediump subpassInput normal;
layout(location = 0) out vec4 color;

const vec3 SUN = vec3(0.48, -0.6, 0.64);

void main() {
    float light = max(dot(subpassLoad(normal).xyz * 2.0 - 1.0, SUN), 0.1);
    color = vec4(subpassLoad(albedo).rgb * light, 1.0);
}
