#version 450
#extension GL_EXT_samplerless_texture_functions : require

layout(binding = 1) uniform mediump texture2D second;
shared vec4 texel;

void main() {
    texel = texelFetch(second, ivec2(gl_WorkGroupID), 0);
}
