#version 450

layout(constant_id = 0) const int MODE = 0;
layout(location = 0) in vec3 position;
layout(location = 1) in vec4 normal;
layout(location = 2) in vec2 uv;
layout(location = 0) out vec4 shade;

void main() {
    gl_Position = vec4(position, 1.0);
    shade = normal;
    if (MODE != 6) shade.xy += uv;
    if (MODE == 7) gl_Position.xyz += shade.xyz;
}
