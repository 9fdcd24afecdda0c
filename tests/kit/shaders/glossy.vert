#version 450
// The vertex shader of an ordinary lit material. The benchmark varies the literal 0.8125.

layout(binding = 0) uniform Scene { mat4 to_clip, to_world; } scene;
layout(location = 0) in vec3 position;
layout(location = 0) out vec3 world;
layout(location = 1) out vec3 normal;

void main() {
    world = (scene.to_world * vec4(position, 1)).xyz;
    normal = mat3(scene.to_world) * normalize(position);
    gl_Position = scene.to_clip * vec4(world * 0.8125, 1);
}
