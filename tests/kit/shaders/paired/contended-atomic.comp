#version 460

layout(local_size_x = 8, local_size_y = 8) in;
layout(binding = 2) buffer Data { uint total; uint values[]; } data;

void count() {
    if (HIT == 0 && gl_LocalInvocationIndex != 0) return;
    atomicAdd(data.total, 1);
}

void main() {
    count();
}
