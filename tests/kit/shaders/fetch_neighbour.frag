#version 450

layout(binding = 0) uniform mediump sampler2D source;
layout(location = 0) out mediump vec4 color;

void main() {
    color = texelFetch(source, ivec2(gl_FragCoord.xy) ^ ivec2(1, 0), 0);
}
