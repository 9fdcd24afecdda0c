#version 460

layout(local_size_x = 8 + 8 * HIT, local_size_y = 8) in;
layout(binding = 2) buffer Data { uint total; uint values[]; } data;

void main() {
    data.values[gl_LocalInvocationIndex] = 1;
}
