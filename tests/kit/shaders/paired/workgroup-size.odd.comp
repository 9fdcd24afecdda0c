#version 460

layout(local_size_x = 1) in;
layout(binding = 2) buffer Data { uint total; uint values[]; } data;

void main() {
    data.values[HIT == 1 ? gl_GlobalInvocationID.x : 0] = 1;
}
