#version 460

layout(binding = 2) readonly buffer Table { vec4 rows[256 + 1 - HIT]; } table;
layout(location = 0) out vec4 color;

void main() {
    color = table.rows[int(gl_FragCoord.x)];
}
