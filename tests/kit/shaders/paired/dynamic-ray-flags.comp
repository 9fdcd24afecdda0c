#version 460
#extension GL_GOOGLE_include_directive : require
#include "rays.glsl"

layout(local_size_x = 8, local_size_y = 8) in;
layout(constant_id = 0) const uint FLAGS = 0;

void main() {
    data.values[gl_LocalInvocationIndex] = shadow(ANY | (HIT == 1 ? scene.flags : FLAGS), gl_LocalInvocationIndex);
}
