#version 450

layout(binding = 0) uniform mediump texture2D source;
layout(binding = 1) uniform mediump sampler filtering;
layout(location = 0) out mediump vec4 color;

void main() {
    color = texture(sampler2D(source, filtering), gl_FragCoord.yx / 64.0);
}
