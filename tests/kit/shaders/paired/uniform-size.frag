#version 460

layout(binding = 0) uniform Scene { vec4 tint; vec4 palette[460]; } scene;
layout(location = 0) out vec4 color;

void main() {
    color = scene.tint * scene.palette[HIT == 1 ? int(gl_FragCoord.x) : 459];
}
