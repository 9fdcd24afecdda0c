#version 450

layout(binding = 0) uniform mediump sampler3D source;
layout(location = 0) out mediump vec4 color;

void main() {
    color = texture(source, gl_FragCoord.yxz / 64.0);
}
