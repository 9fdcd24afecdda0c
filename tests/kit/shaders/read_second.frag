#version 450
#extension GL_EXT_samplerless_texture_functions : require

layout(binding = 1) uniform mediump texture2D second;
layout(location = 0) out mediump vec4 color;

void main() {
    color = texelFetch(second, ivec2(gl_FragCoord.yx), 0);
}
