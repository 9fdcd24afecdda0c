#version 450
#extension GL_EXT_samplerless_texture_functions : require

layout(binding = 0) uniform mediump texture2D first;
layout(binding = 1) uniform mediump texture2D array[4];
layout(location = 0) out mediump vec4 color;

void main() {
    int index = int(texelFetch(first, ivec2(0), 0).r * 3.0);
    color = texelFetch(array[index], ivec2(gl_FragCoord.yx), 0);
}
