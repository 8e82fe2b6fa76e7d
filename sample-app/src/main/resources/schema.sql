create table if not exists orders (id uuid primary key, item varchar(200) not null);
create table if not exists lease (name varchar(20) primary key, holder bigint not null);
create table if not exists parcels (id uuid primary key);
