// What the shaders with rays share.

#extension GL_EXT_ray_query : require
#extension GL_EXT_ray_tracing : require
#extension GL_EXT_ray_flags_primitive_culling : require

layout(binding = 0) uniform Scene { uint flags; } scene;
layout(binding = 2) buffer Data { float values[]; } data;
layout(binding = 4) uniform accelerationStructureEXT world;

const uint ANY = gl_RayFlagsTerminateOnFirstHitEXT;

#define START(query, flags, x) rayQueryInitializeEXT(query, world, flags, 0xff, vec3(x, 0, 0), 0, vec3(0, 0, 1), 9)
#define HAS_HIT(query) float(rayQueryGetIntersectionTypeEXT(query, true) != gl_RayQueryCommittedIntersectionNoneEXT)

float shadow(uint flags, float x) {
    rayQueryEXT query;
    START(query, flags, x);
    while (rayQueryProceedEXT(query)) {}
    return HAS_HIT(query);
}
