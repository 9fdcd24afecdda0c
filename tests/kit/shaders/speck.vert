#version 450
// Triangles without area, so that any number of them is cheap.

layout(constant_id = 0) const int MODE = 0;
out gl_PerVertex { vec4 gl_Position; float gl_ClipDistance[1]; };

void main() {
    gl_Position = vec4(0.0, 0.0, 0.5, 1.0);
    if (MODE == 5) gl_ClipDistance[0] = 1.0;
}
