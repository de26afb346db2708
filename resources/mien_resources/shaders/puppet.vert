#version 330 core

layout(location = 0) in vec3 position;
layout(location = 1) in vec2 uv;

uniform mat4 placing;  // From the model to the view's pixels: x right, y down, z towards the viewer.
uniform vec2 size;

out vec3 placed;
out vec2 texel;

void main() {
    placed = (placing * vec4(position, 1.0)).xyz;
    texel = uv;
    gl_Position = vec4(2.0 * placed.x / size.x - 1.0, 1.0 - 2.0 * placed.y / size.y, -placed.z / (20.0 * size.y), 1.0);
}
