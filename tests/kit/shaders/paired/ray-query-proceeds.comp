#version 460
#extension GL_GOOGLE_include_directive : require
#include "rays.glsl"

layout(local_size_x = 8, local_size_y = 8) in;

void main() {
    float x = gl_LocalInvocationIndex;
#if HIT
    x = shadow(ANY, shadow(ANY, shadow(ANY, x)));
#else
    for (int i = 0; i < 3; i++) x = shadow(ANY, x);
#endif
    data.values[gl_LocalInvocationIndex] = x;
}
