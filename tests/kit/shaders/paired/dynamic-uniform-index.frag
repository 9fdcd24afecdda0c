#version 460

layout(binding = 0) uniform Scene { int count; vec4 lights[8]; } scene;
layout(location = 0) out vec4 color;

vec4 light(int index) {
    return scene.lights[index] * gl_FragCoord;
}

void main() {
    vec4 sum = vec4(0);
    for (int i = 0; i < (HIT == 1 ? scene.count : 8); i++) {
        if (i >= scene.count) break;
        sum += light(i);
    }
    color = sum;
}
