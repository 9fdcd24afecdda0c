#version 460

layout(binding = 0) uniform Scene { vec4 lights[32]; } scene;
layout(location = 0) out vec4 color;

void main() {
    vec4 sum = vec4(0);
    for (int i = 0; i < 16 + HIT; i++) sum += scene.lights[i] * gl_FragCoord;
    color = sum;
}
