#version 450
// A pyramid seen from above.

layout(location = 0) in vec3 position;
layout(location = 0) out mediump vec2 ground;

void main() {
    ground = position.xy;
    gl_Position = vec4(position, 1.0);
}
