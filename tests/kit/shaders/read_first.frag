#version 450
#extension GL_EXT_samplerless_texture_functions : require

layout(binding = 0) uniform mediump texture2D first;
layout(location = 0) out mediump vec4 color;

void main() {
    color = texelFetch(first, ivec2(gl_FragCoord.yx), 0);
}
