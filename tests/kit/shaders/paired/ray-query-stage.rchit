#version 460
#extension GL_GOOGLE_include_directive : require
#include "rays.glsl"

layout(location = 0) rayPayloadInEXT vec4 result[4];

void main() {
    result[0] = vec4(HIT == 1 ? shadow(ANY, gl_HitTEXT) : 1);
}
