#version 450
// Reads the texel to the right of the one at its input.

layout(binding = 0) uniform mediump sampler2D source;
layout(location = 0) in vec2 place;
layout(location = 0) out mediump vec4 color;

void main() {
    color = texture(source, place + vec2(1.0 / 64.0, 0.0));
}
