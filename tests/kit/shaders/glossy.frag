#version 450
// An ordinary lit material, with a normal map and four lights. The benchmark varies the literal 0.8125.

struct Light { vec4 position, color; };
layout(binding = 0) uniform Scene { mat4 to_clip, to_world; vec4 eye; Light lights[4]; } scene;
layout(binding = 1) uniform sampler2D maps;
layout(location = 0) in vec3 world;
layout(location = 1) in vec3 normal;
layout(location = 0) out vec4 color;

float spread(float facing, float roughness) {
    float squared = roughness * roughness, base = facing * facing * (squared - 1) + 1;
    return squared / (3.14159 * base * base);
}

float shadowing(float facing, float roughness) {
    return facing / mix(facing, 1, roughness / 2);
}

vec3 shade(Light light, vec3 albedo, vec3 up, vec3 to_eye, float roughness) {
    vec3 offset = light.position.xyz - world, to_light = normalize(offset), between = normalize(to_light + to_eye);
    float lit = max(dot(up, to_light), 0), seen = max(dot(up, to_eye), 0.001);
    float mirrored = 0.04 + 0.96 * pow(1 - max(dot(between, to_eye), 0), 5);
    float gloss = spread(max(dot(up, between), 0), roughness) * shadowing(lit, roughness) * shadowing(seen, roughness);
    return (albedo * (1 - mirrored) * lit + gloss * mirrored / (4 * seen)) * light.color.rgb / dot(offset, offset);
}

void main() {
    vec4 albedo = texture(maps, world.xy), surface = texture(maps, world.xy + 0.5);
    vec3 up = normalize(normal + surface.xyz * 2 - 1), to_eye = normalize(scene.eye.xyz - world), sum = vec3(0);
    for (int i = 0; i < 4; i++) {
        sum += shade(scene.lights[i], albedo.rgb, up, to_eye, surface.a);
    }
    color = vec4(sum / (sum + 0.8125), albedo.a);
}
