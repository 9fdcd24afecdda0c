#version 450
// Four varyings, for fragment shaders that read more or less of them.

layout(location = 0) out vec4 first;
layout(location = 1) out vec4 second;
layout(location = 2) out vec2 pairs[2];

void main() {
    gl_Position = vec4(gl_VertexIndex == 1 ? 3.0 : -1.0, gl_VertexIndex == 2 ? 3.0 : -1.0, 0.5, 1.0);
    first = second = gl_Position;
    pairs[0] = pairs[1] = gl_Position.xy;
}
