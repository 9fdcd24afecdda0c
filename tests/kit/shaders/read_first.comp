#version 450
#extension GL_EXT_samplerless_texture_functions : require

layout(binding = 0) uniform mediump texture2D first;
shared vec4 texel;

void main() {
    texel = texelFetch(first, ivec2(gl_WorkGroupID), 0);
}
