#version 450

layout(binding = 0) writeonly buffer Target { float values[]; };

void main() {
    values[0] = gl_FragCoord.z;
}
