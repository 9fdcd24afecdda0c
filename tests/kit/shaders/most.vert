#version 450
// One triangle that leaves a corner of the render area alone, so that what the pass loads or clears matters.

void main() {
    gl_Position = vec4(gl_VertexIndex == 1 ? 2.9 : -1.0, gl_VertexIndex == 2 ? 2.9 : -1.0, 0.5, 1.0);
}
