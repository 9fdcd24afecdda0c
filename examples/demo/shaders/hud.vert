#version 450
// A small pointer in the top left corner.

void main() {
    gl_Position = vec4(gl_VertexIndex == 1 ? -0.85 : -0.95, gl_VertexIndex == 2 ? -0.8 : -0.95, 0.0, 1.0);
}
