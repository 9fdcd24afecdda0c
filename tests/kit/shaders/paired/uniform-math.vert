#version 460

layout(binding = 0) uniform Scene { mat4 view, model; } scene;

void main() {
    vec4 at = vec4(gl_VertexIndex);
#if HIT
    gl_Position = scene.view * scene.model * at;
#else
    gl_Position = scene.view * (scene.model * at);
#endif
}
