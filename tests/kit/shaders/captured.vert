#version 450

layout(location = 0, xfb_buffer = 0, xfb_offset = 0) out vec4 kept;

void main() {
    gl_Position = kept = vec4(0.0, 0.0, 0.5, 1.0);
}
