#version 460
#extension GL_GOOGLE_include_directive : require
#include "rays.glsl"

void main() {
    gl_Position = vec4(HIT == 1 ? shadow(ANY, gl_VertexIndex) : 1);
}
