#version 450

layout(binding = 0) uniform mediump sampler2DArray source;
layout(location = 0) out mediump vec4 color;

void main() {
    color = texture(source, vec3(gl_FragCoord.yx / 64.0, gl_FragCoord.x));
}
