#version 450

layout(binding = 0) uniform mediump sampler2D source;
layout(location = 0) out mediump vec4 color;

void main() {
    color = texture(source, gl_FragCoord.yx / 64.0);
}
