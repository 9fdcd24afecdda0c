#version 450

layout(local_size_x = 4) in;
layout(binding = 0) writeonly buffer Target { uint values[]; };

void main() {
    values[gl_GlobalInvocationID.x] = gl_GlobalInvocationID.x;
}
