#version 460
#extension GL_GOOGLE_include_directive : require
#include "rays.glsl"

layout(local_size_x = 8, local_size_y = 8) in;
#if !HIT
#define second first
#endif

void main() {
    rayQueryEXT first;
#if HIT
    rayQueryEXT second;
#endif
    START(first, ANY, gl_LocalInvocationIndex);
    rayQueryProceedEXT(first);
    START(second, ANY, HAS_HIT(first));
    rayQueryProceedEXT(second);
    data.values[gl_LocalInvocationIndex] = HAS_HIT(second);
}
