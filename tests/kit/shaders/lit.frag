#version 450

layout(input_attachment_index = 0, binding = 0) uniform mediump subpassInput albedo;
layout(binding = 1) uniform mediump sampler2D shadow;
layout(location = 0) out mediump vec4 color;

void main() {
    color = subpassLoad(albedo) * texture(shadow, gl_FragCoord.yx / 64.0).x;
}
