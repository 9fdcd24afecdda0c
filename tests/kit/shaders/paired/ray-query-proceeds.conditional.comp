#version 460
#extension GL_GOOGLE_include_directive : require
#include "rays.glsl"

layout(local_size_x = 8, local_size_y = 8) in;

void main() {
    float x = gl_LocalInvocationIndex;
#if HIT
    if (x > 8)
#endif
    x = shadow(ANY, x);
    data.values[gl_LocalInvocationIndex] = x;
}
