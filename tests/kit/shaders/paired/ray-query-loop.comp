#version 460
#extension GL_GOOGLE_include_directive : require
#include "rays.glsl"

layout(local_size_x = 8, local_size_y = 8) in;

void main() {
    uint flags = ANY | gl_RayFlagsOpaqueEXT | HIT * gl_RayFlagsSkipAABBEXT;
    data.values[gl_LocalInvocationIndex] = shadow(flags, gl_LocalInvocationIndex);
}
